#include "modbus/failure.h"

struct modbus_failure modbus_failure_of(const struct modbus_request *request,
                                        const struct modbus_reply *reply)
{
	const bool is_exception = reply->outcome == MODBUS_REJECTED;

	return (struct modbus_failure){
		.kind = is_exception ? MODBUS_FAILURE_EXCEPTION : MODBUS_FAILURE_NO_REPLY,
		.span = request->span,
		.function = modbus_rtu_function(request),
		.exception = is_exception ? reply->exception : 0,
	};
}

void modbus_failures_note(struct modbus_failures *failures, const struct modbus_failure *failure)
{
	struct modbus_told *told = &failures->told[failure->point][failure->is_write];

	if (failure->kind != MODBUS_NO_FAILURE &&
	    (told->kind != failure->kind || told->exception != failure->exception ||
	     told->number != failure->number))
		failures->news = *failure;
	*told = (struct modbus_told){ (uint8_t)failure->kind, failure->exception, failure->number };
}
