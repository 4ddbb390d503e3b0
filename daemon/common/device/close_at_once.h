#ifndef COMMON_DEVICE_CLOSE_AT_ONCE_H
#define COMMON_DEVICE_CLOSE_AT_ONCE_H

/*
 * Closes a port without waiting for what it has yet to send. Even with O_NONBLOCK, close() gives
 * an ISO-TP peer a second for its flow control, and a stalled UART half a minute. Only a signal
 * ends those waits, so this takes over SIGALRM. Any thread may call it.
 */
void close_at_once(int fd);

#endif
