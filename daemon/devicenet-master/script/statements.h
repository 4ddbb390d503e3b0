/* Each of these fills a step from the words behind its statement's keyword. */
#ifndef DEVICENET_MASTER_SCRIPT_STATEMENTS_H
#define DEVICENET_MASTER_SCRIPT_STATEMENTS_H

#include "devicenet-master/script/script.h"

bool statement_heading(struct script *script, struct words *words, struct step *step);
bool statement_wait(struct script *script, struct words *words, struct step *step);
bool statement_connect(struct script *script, struct words *words, struct step *step);
bool statement_allocation(struct script *script, struct words *words, struct step *step);
bool statement_get(struct script *script, struct words *words, struct step *step);
bool statement_set(struct script *script, struct words *words, struct step *step);
bool statement_service(struct script *script, struct words *words, struct step *step);
bool statement_open(struct script *script, struct words *words, struct step *step);
bool statement_output(struct script *script, struct words *words, struct step *step);
bool statement_send(struct script *script, struct words *words, struct step *step);
bool statement_expect(struct script *script, struct words *words, struct step *step);

/* simulator.c */
bool statement_trip(struct script *script, struct words *words, struct step *step);
bool statement_load(struct script *script, struct words *words, struct step *step);

#endif
