/* A plug-in that is linked with the library, for hosts that are not. */
#include "seats.h"

int plugin_take_seat(void) { return take_and_give_back(); }

/* Leaves the seat held, with its renewals going on, as a careless plug-in would. */
int plugin_keep_seat(void) { return (int)leasehold_acquire(new_seat()); }

/* Waits in vain for a seat, so that the listener is called. */
void plugin_queue(leasehold_event_callback listener, void* context) {
  leasehold_seat* seat = new_seat();
  leasehold_set(seat, "count", "1000000");
  leasehold_set(seat, "wait", "1s");
  leasehold_on_event(seat, listener, context);
  leasehold_acquire(seat);
  leasehold_free(seat);
}
