#include "tests/simulation/chance.hpp"

#include <openssl/rand.h>

#include <algorithm>
#include <random>

namespace leasehold::simulation {
namespace {

std::mt19937_64 engine;

int fill(unsigned char* bytes, int count) {
  std::generate_n(bytes, count, [] { return static_cast<unsigned char>(engine()); });
  return 1;
}

}  // namespace

void seed_randomness(uint64_t seed) {
  static const RAND_METHOD method{.bytes = fill, .pseudorand = fill, .status = [] { return 1; }};
  engine.seed(seed);
  // Its successor needs a whole provider.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
  RAND_set_rand_method(&method);
#pragma GCC diagnostic pop
}

}  // namespace leasehold::simulation
