#pragma once

#include <map>
#include <memory>

#include "client/cli/job_seat.hpp"
#include "client/cli/loss_guard.hpp"

namespace leasehold::client {

// How this system runs a command under a seat. Make it before any thread.
class Wrapper {
 public:
  struct Options {
    LossPolicy policy;
    bool covers_tree = false;
    bool releases_on_stop = false;
  };

  // The code is "usage" if the system cannot do what the options ask.
  static Result<std::unique_ptr<Wrapper>> prepare(const Options& options);
  virtual ~Wrapper() = default;

  // While there is no command: if something has asked this process to end, gives up the seat, and
  // gives the status to exit with.
  virtual std::optional<int> interruption(JobSeat& seat) = 0;

  // Gives the status to exit with, once the command has ended and the seat is given up. The code is
  // "not_found" or "cannot_run".
  virtual Result<int> run(const std::vector<std::string>& command,
                          const std::map<std::string, std::string>& variables, JobSeat& seat) = 0;
};

}  // namespace leasehold::client
