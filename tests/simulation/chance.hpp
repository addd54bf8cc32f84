#pragma once

#include <cstdint>

namespace leasehold::simulation {

// Makes every key, id, nonce and signature in this process follow from the seed.
void seed_randomness(uint64_t seed);

}  // namespace leasehold::simulation
