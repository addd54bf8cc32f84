/* What the host programs share. The root's text is in the variable TEST_ROOT. */
#pragma once

#include <leasehold/leasehold.h>
#include <stdio.h>
#include <stdlib.h>

static inline leasehold_seat* new_seat(void) { return leasehold_new("cad", getenv("TEST_ROOT")); }

/* Prints the status, and gives 0 if there was a seat. */
static inline int take_and_give_back(void) {
  leasehold_seat* seat = new_seat();
  char text[2048];
  const leasehold_result result = leasehold_acquire(seat);
  leasehold_status_json(seat, text, sizeof text);
  puts(text);
  leasehold_free(seat);
  return result == LEASEHOLD_OK ? 0 : 1;
}
