#pragma once

#include <string>
#include <vector>

namespace leasehold::client {

// A command that runs under a seat, with those of its descendants that are covered.
class WrappedCommand {
 public:
  virtual ~WrappedCommand() = default;

  virtual void pause() const = 0;
  virtual void resume() const = 0;
  virtual void terminate() const = 0;

  // Its descendants that are not covered, each as "solver (4711)".
  [[nodiscard]] virtual std::vector<std::string> uncovered() const = 0;
};

}  // namespace leasehold::client
