/* The instruments of scripts/bench. Each prints its figures on one line, and exits if it fails. */
#ifndef TESTS_BENCH_H
#define TESTS_BENCH_H

#include <devicenet/frame.h>

#include <stdbool.h>
#include <stddef.h>

#define BENCH_NODES 63
#define BENCH_STATUS_ADDRESS 20 /* of a Benshaw MX */

void bench_echo(char **arguments);
void bench_event_echo(char **arguments);
void bench_turnaround(char **arguments);
void bench_long_polls(char **arguments);
void bench_modbus_loop(char **arguments);
void bench_load(char **arguments);
void bench_line(char **arguments);
void bench_polls(char **arguments);

__attribute__((format(printf, 1, 2))) _Noreturn void bench_fail(const char *format, ...);
unsigned bench_number(const char *text);
uint64_t bench_now_ns(void);
void bench_sleep_until(uint64_t due_ns);

/* Sorts the samples. */
uint64_t bench_percentile(uint64_t *samples, size_t count, unsigned percent);

/* A master at MAC ID 0 with no more manners than a measurement needs. Its socket blocks. */
int bench_connect(const char *interface);
void bench_send(int bus, struct dn_frame frame);

/* False if nothing is waiting, or with `wait`, if nothing comes for two seconds. */
bool bench_receive(int bus, struct dn_frame *frame, bool wait);

/* Opens explicit and poll connections to MAC IDs 1 to `nodes`. */
void bench_open_polls(int bus, unsigned nodes, uint16_t packet_rate_ms);

struct dn_frame bench_poll_frame(unsigned mac_id, uint8_t output);

#endif
