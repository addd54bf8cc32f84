/* Holds a seat of "cad" until Enter is pressed.
 *
 *   cc hold.c -DVENDOR_ROOT="\"$(tr -d '\n' < vendor-root.pem)\"" \
 *      $(pkg-config --cflags --libs leasehold) -o hold
 *   LEASEHOLD_SERVER=http://licenses:7468 ./hold
 */
#include <leasehold/leasehold.h>
#include <stdio.h>

static void on_event(leasehold_event event, const char* code, const char* message, void* context) {
  (void)context;
  fprintf(stderr, "%s: %s\n", code, message);
  if (event == LEASEHOLD_EVENT_LOST) {
    fputs("Save your work.\n", stderr);
  }
}

static void on_warning(const char* code, const char* message, void* context) {
  (void)context;
  fprintf(stderr, "warning %s: %s\n", code, message);
}

int main(void) {
  leasehold_seat* seat = leasehold_new("cad", VENDOR_ROOT);
  leasehold_on_event(seat, on_event, NULL);
  if (leasehold_acquire(seat) != LEASEHOLD_OK) {
    fprintf(stderr, "No license: %s\n", leasehold_error_message());
    leasehold_free(seat);
    return 1;
  }
  leasehold_warnings(seat, on_warning, NULL);
  printf("holding a seat: %s, render %s\n",
         leasehold_get_mode(seat) == LEASEHOLD_MODE_FULL ? "full" : "read_only",
         leasehold_has_feature(seat, "render") ? "on" : "off");
  fflush(stdout);

  getchar(); /* the app's work goes here */

  leasehold_free(seat);
  return 0;
}
