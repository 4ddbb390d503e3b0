/* The backend `type = "sim"`: a simulated starter behind the model, with no line between. */
#ifndef SIM_BACKEND_H
#define SIM_BACKEND_H

#include "sim/sim.h"

/* Offers every point and reports its value. `sim` is initialised, and holds its first settings. */
void sim_backend_attach(struct sim *sim, struct starter *starter, uint64_t now_us);

/*
 * Advances the simulation, carries out every request and reports the outcome. Returns when it
 * should be called again, unless the model has work before then.
 */
uint64_t sim_backend_serve(struct sim *sim, struct starter *starter, uint64_t now_us);

#endif
