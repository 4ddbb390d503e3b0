/*
 * pcap and pcapng, through libpcap. Its packet header holds a struct timeval, so the Makefile
 * builds this file with the system's own size of time_t.
 */
#include <pcap/pcap.h>
#include <string.h>

#include "cip/table.h"
#include "devicenet-master/logs/packet.h"
#include "devicenet-master/logs/reading.h"

/* pcapng's blocks. */
#define BLOCK_SECTION 0x0A0D0D0A
#define BLOCK_ENHANCED_PACKET 6
#define BYTE_ORDER_MAGIC 0x1A2B3C4D

static const uint32_t magics[] = {
	0xA1B2C3D4, /* pcap */
	0xA1B23C4D, /* with nanoseconds */
	0xA1B2CD34, /* as some old distributions changed it */
	BLOCK_SECTION,
};

/* What libpcap reads from. It does not tell a packet's interface, so we watch the blocks go by. */
struct feed {
	struct log_reading *reading;
	bool has_blocks, is_swapped;
	uint32_t start[3]; /* of the block: its type, its size, and its first field */
	uint32_t position, size;
	uint32_t interface;
};

static uint32_t magic_of(const struct log_reading *reading)
{
	uint32_t magic;

	memcpy(&magic, reading->head, sizeof(magic));
	return magic;
}

bool log_is_capture(const struct log_reading *reading)
{
	const uint32_t magic = magic_of(reading);

	for (size_t i = 0; i < CIP_COUNT(magics); i++)
		if (magic == magics[i] || magic == __builtin_bswap32(magics[i]))
			return true;
	return false;
}

static uint32_t block_field(const struct feed *feed, size_t index)
{
	return feed->is_swapped ? __builtin_bswap32(feed->start[index]) : feed->start[index];
}

static void follow_blocks(struct feed *feed, uint8_t byte)
{
	if (feed->position < sizeof(feed->start))
		((uint8_t *)feed->start)[feed->position] = byte;
	if (++feed->position == sizeof(feed->start)) {
		if (feed->start[0] == BLOCK_SECTION)
			feed->is_swapped = feed->start[2] != BYTE_ORDER_MAGIC;
		feed->size = block_field(feed, 1);
		feed->interface =
			block_field(feed, 0) == BLOCK_ENHANCED_PACKET ? block_field(feed, 2) : 0;
	}
	if (feed->position >= sizeof(feed->start) && feed->position >= feed->size)
		feed->position = 0;
}

/* A byte at a time: asking a pipe for more would hold a packet back until later ones come. */
static ssize_t read_feed(void *cookie, char *bytes, size_t room)
{
	struct feed *feed = cookie;
	const int byte = room > 0 ? log_reading_byte(feed->reading) : EOF;

	if (byte == EOF)
		return 0;
	if (feed->has_blocks)
		follow_blocks(feed, (uint8_t)byte);
	bytes[0] = (char)byte;
	return 1;
}

static bool read_packets(pcap_t *capture, struct feed *feed)
{
	struct log_reading *reading = feed->reading;
	const char *name = reading->source->name;
	struct packet_link link = { .type = pcap_datalink(capture) };
	struct pcap_pkthdr *header;
	const uint8_t *bytes;
	unsigned number = 0;
	bool has_can = false;
	int result;

	if (!packet_link_has_can(link.type))
		return problem_set(
			reading->problem,
			"%s: this is a capture of %s, not of SocketCAN; capture on a CAN "
			"interface, such as can0",
			name, pcap_datalink_val_to_description_or_dlt(link.type));
	while ((result = pcap_next_ex(capture, &header, &bytes)) == 1) {
		struct log_record record = { 0 };
		enum record_kind kind;

		number++;
		/* libpcap takes the file's seconds as signed, which fails in 2038. */
		snprintf(record.time, sizeof(record.time), "%u.%06u", (uint32_t)header->ts.tv_sec,
		         (uint32_t)header->ts.tv_usec % 1000000);
		if (feed->has_blocks)
			snprintf(record.channel, sizeof(record.channel), "%u", feed->interface);
		kind = packet_parse(&link, (struct cip_reader){ bytes, header->caplen, false },
		                    &record);
		has_can |= kind != RECORD_NOTHING;
		if (kind == RECORD_INVALID
		            ? !log_reading_skip(reading, number, "the packet is cut or damaged")
		            : !log_reading_give(reading, kind, &record, number))
			return false;
	}
	if (result != PCAP_ERROR_BREAK && has_can && feof(reading->source->in))
		log_reading_cut_off(reading, number + 1);
	else if (result != PCAP_ERROR_BREAK)
		return problem_set(reading->problem, "%s: cannot read packet %u: %s%s", name,
		                   number + 1, pcap_geterr(capture),
		                   strstr(pcap_geterr(capture), "first interface")
		                           ? "; capture again, on the CAN interface alone"
		                           : "");
	return has_can || number == 0 ||
	       problem_set(
		       reading->problem,
		       "%s: this capture has no CAN frames; capture on a CAN interface, such as "
		       "can0",
		       name);
}

bool log_read_capture(struct log_reading *reading)
{
	struct feed feed = { reading, .has_blocks = magic_of(reading) == BLOCK_SECTION };
	FILE *stream = fopencookie(&feed, "r", (cookie_io_functions_t){ .read = read_feed });
	char cause[PCAP_ERRBUF_SIZE] = "out of memory";
	pcap_t *capture = stream ? pcap_fopen_offline(stream, cause) : NULL;
	bool good;

	if (!capture) {
		if (stream)
			fclose(stream);
		return problem_set(reading->problem, "%s: cannot read the capture: %s",
		                   reading->source->name, cause);
	}
	good = read_packets(capture, &feed);
	pcap_close(capture); /* and the stream */
	return good;
}
