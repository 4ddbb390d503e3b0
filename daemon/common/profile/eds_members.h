/* Our own section of an EDS, which devicenetd writes and devicenet-master reads. */
#ifndef COMMON_PROFILE_EDS_MEMBERS_H
#define COMMON_PROFILE_EDS_MEMBERS_H

#define EDS_MEMBERS_SECTION "65535_Members"
#define EDS_MEMBERS_KEYWORD "Member"

enum eds_member_flag {
	EDS_MEMBER_BIG_ENDIAN = 0x01,
	EDS_MEMBER_CONFIGURED = 0x02,
};

#endif
