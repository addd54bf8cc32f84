/* Takes a seat before main, and another in it. */
#include "seats.h"

static int early_result;

__attribute__((constructor)) static void before_main(void) { early_result = take_and_give_back(); }

int main(void) { return early_result + take_and_give_back(); }
