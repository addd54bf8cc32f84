#pragma once

#include "tests/simulation/world.hpp"

// What people at workstations do. Each gives what came of it, or throws a Breach.
namespace leasehold::simulation {

struct Seat {
  size_t workstation;
  const Sale& sale;
  size_t site;
};

// Takes a seat, or renews it.
std::string check_out(World& world, const Seat& seat);
std::string release(World& world, const Seat& seat);
std::string borrow(World& world, const Seat& seat, Seconds length);
std::string give_back(World& world, const Seat& seat);
std::string try_out(World& world, const Seat& seat);

// Takes a seat and gives it back, from a workstation that does nothing else. The value is "full"
// also if other holders have all the seats.
std::string probe(World& world, const Sale& sale, size_t site);
// Probes every license that the site has had, and holds it to what it owes.
void probe_site(World& world, size_t site);

}  // namespace leasehold::simulation
