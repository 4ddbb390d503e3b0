/*
 * Arithmetic for the decimal numbers that users write. These take the place of libm's, because
 * merely loading that library adds 0.3 MiB to the daemon.
 */
#ifndef COMMON_SETTINGS_DECIMAL_H
#define COMMON_SETTINGS_DECIMAL_H

/* 10 to that power. */
double decimal_power(unsigned decimals);

/* As round(): halves go away from zero. */
double decimal_round(double number);

#endif
