// Holds a seat of "cad" until Enter is pressed. CMakeLists.txt builds it.
#include <iostream>
#include <leasehold/leasehold.hpp>

int main() {
  leasehold::Seat seat("cad", VENDOR_ROOT);
  seat.on_event([](leasehold::Event event, const leasehold::Notice& notice) {
    std::cerr << notice.code << ": " << notice.message << '\n';
    if (event == leasehold::Event::lost) {
      std::cerr << "Save your work.\n";
    }
  });
  if (const leasehold::Outcome outcome = seat.acquire(); !outcome) {
    std::cerr << "No license: " << outcome.message << '\n';
    return 1;
  }
  for (const leasehold::Notice& warning : seat.warnings()) {
    std::cerr << "warning " << warning.code << ": " << warning.message << '\n';
  }
  std::cout << "holding a seat: " << (seat.mode() == leasehold::Mode::full ? "full" : "read_only")
            << ", render " << (seat.has_feature("render") ? "on" : "off") << std::endl;

  std::cin.get();  // the app's work goes here
}
