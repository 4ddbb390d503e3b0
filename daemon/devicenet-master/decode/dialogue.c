#include "devicenet-master/decode/dialogue.h"

struct dialogue *dialogues_find(struct dialogues *dialogues, uint8_t client, bool from, uint16_t id)
{
	for (size_t i = 0; i < DIALOGUES_OPENED; i++) {
		struct dialogue *dialogue = &dialogues->opened[i];

		if (dialogue->is_open && dialogue->key.client == client &&
		    dialogue->key.ids[from] == id) {
			dialogue->last_use = ++dialogues->uses;
			return dialogue;
		}
	}
	return NULL;
}

bool dialogues_have_client(const struct dialogues *dialogues, uint8_t client)
{
	for (size_t i = 0; i < DIALOGUES_OPENED; i++)
		if (dialogues->opened[i].is_open && dialogues->opened[i].key.client == client)
			return true;
	return false;
}

struct dialogue *dialogues_open(struct dialogues *dialogues, struct dialogue_key key)
{
	struct dialogue *place = &dialogues->opened[0];

	for (size_t i = 0; i < DIALOGUES_OPENED; i++) {
		struct dialogue *old = &dialogues->opened[i];

		/* A connection that times out ends without a frame, and leaves its identifiers. */
		for (size_t side = 0; side < 2; side++)
			if (old->key.client == key.client && old->key.ids[side] == key.ids[side] &&
			    key.ids[side] != DIALOGUE_UNKNOWN_ID)
				old->is_open = false;
		if (place->is_open && (!old->is_open || old->last_use < place->last_use))
			place = old;
	}
	*place = (struct dialogue){ true, key, .last_use = ++dialogues->uses };
	return place;
}

struct dialogue *dialogues_assume(struct dialogues *dialogues, uint8_t client, bool from,
                                  uint16_t id)
{
	struct dialogue *dialogue = dialogues_find(dialogues, client, from, DIALOGUE_UNKNOWN_ID);
	struct dialogue_key key = { client, { DIALOGUE_UNKNOWN_ID, DIALOGUE_UNKNOWN_ID } };

	if (!dialogue) {
		dialogue = dialogues_open(dialogues, key);
		dialogue->format.widths = dialogues->predefined.format.widths;
	}
	dialogue->key.ids[from] = id;
	return dialogue;
}

void dialogues_close(struct dialogues *dialogues, uint16_t instance)
{
	for (size_t i = 0; i < DIALOGUES_OPENED; i++)
		if (dialogues->opened[i].instance == instance)
			dialogues->opened[i].is_open = false;
}

void dialogues_close_outside_group3(struct dialogues *dialogues)
{
	for (size_t i = 0; i < DIALOGUES_OPENED; i++)
		if (dialogues->opened[i].key.ids[0] < dn_group3_id(0, 0))
			dialogues->opened[i].is_open = false;
}
