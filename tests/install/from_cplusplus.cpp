// Includes every public header from C++, and calls a function from each that declares one.
#include <devicenet/cip.h>
#include <devicenet/eds.h>
#include <devicenet/error.h>
#include <devicenet/frame.h>
#include <devicenet/node.h>
#include <devicenet/version.h>

#include <cstddef>
#include <iostream>

static_assert(DN_VERSION_MAJOR + DN_VERSION_MINOR + DN_VERSION_PATCH > 0, "they are numbers");

static void print_frame(void * /*context*/, const dn_frame *frame, uint64_t /*expires_us*/)
{
	std::cout << "sent " << std::hex << frame->id << '\n';
}

static void print_text(void * /*context*/, const char *text, size_t size)
{
	std::cout.write(text, static_cast<std::streamsize>(size));
}

int main()
{
	alignas(std::max_align_t) static uint8_t memory[DN_NODE_SIZE];
	const cip_device device{};
	dn_config config{};
	dn_host host{};
	dn_eds eds{};

	std::cout << DN_VERSION << '\n';

	host.send = print_frame;
	config.mac_id = 64;
	if (dn_node_init(memory, &config, &device, nullptr, &host, 0) == nullptr)
		std::cout << dn_config_error_text(dn_config_check(&config, &device)) << '\n';
	config.mac_id = 9;
	dn_node_bus_changed(dn_node_init(memory, &config, &device, nullptr, &host, 0), DN_BUS_UP,
	                    0);

	eds.revision = { 1, 0 };
	eds.date = { 2026, 12, 20 };
	return dn_eds_write(&eds, &device, nullptr, print_text, nullptr);
}
