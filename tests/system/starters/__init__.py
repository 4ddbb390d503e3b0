"""
A model of each real starter and drive that has a shipped map. They are typed from notes on the
vendors' manuals, and never from our maps, so that a mistake in a map fails a test.
"""

from .abb_acs355 import Acs355
from .abb_pstx import Pstx
from .aucom import Aucom, SmallAucom
from .benshaw import Mx
from .eaton import S811
from .powerflex import PowerFlex40, PowerFlex525
from .schneider_ats22 import Ats22
from .schneider_ats48 import Ats48
from .siemens import Sirius3rw5
from .yaskawa import A1000

MODELS = (Acs355, Pstx, Aucom, SmallAucom, Mx, S811, PowerFlex40, PowerFlex525, Ats22, Ats48,
          Sirius3rw5, A1000)
