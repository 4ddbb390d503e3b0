/* What one starter, with its quirks, does with one request. */
#ifndef DEVICENET_SIM_ANSWER_H
#define DEVICENET_SIM_ANSWER_H

#include "devicenet-sim/unit.h"

struct sim_answer {
	struct sim_frame reply; /* empty for none */
	/* How the line must delay or damage the reply. */
	int32_t noise_percent, delay_ms;
};

/* `begun_us` is when the request's first byte was on the wire. */
struct sim_answer sim_answer(struct sim_server *server, struct sim_unit *unit,
                             const struct sim_frame *frame, uint64_t begun_us, uint64_t now_us);

#endif
