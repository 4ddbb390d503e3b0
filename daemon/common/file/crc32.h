#ifndef COMMON_FILE_CRC32_H
#define COMMON_FILE_CRC32_H

#include <stddef.h>
#include <stdint.h>

/* The CRC-32 of Ethernet and zlib. Begin with 0, and pass the result on to add more bytes. */
uint32_t crc32_update(uint32_t crc, const void *bytes, size_t size);

#endif
