#pragma once

#include <map>
#include <optional>
#include <vector>

#include "client/cli/wrapped_command.hpp"
#include "common/base/clock.hpp"
#include "common/base/result.hpp"
#include "common/base/windows/wide.hpp"

namespace leasehold::client {

// The wrapped command, in a Job object that also holds all that it starts.
class Job final : public WrappedCommand {
 public:
  // The code is "not_found" or "cannot_run". The job ends if this process is killed while
  // `is_tied`.
  static Result<Job> start(const std::vector<std::string>& command,
                           const std::map<std::string, std::string>& variables, bool is_tied,
                           bool covers_tree);

  void pause() const override;
  void resume() const override;
  void terminate() const override;
  [[nodiscard]] std::vector<std::string> uncovered() const override;

  // The command's exit code, once all that is covered has ended.
  [[nodiscard]] std::optional<int> ending(Milliseconds patience) const;
  void untie() const { tie(false); }

 private:
  void tie(bool is_tied) const;
  [[nodiscard]] std::vector<DWORD> members() const;
  [[nodiscard]] std::vector<DWORD> covered() const;

  OwnedHandle job_;
  OwnedHandle process_;
  bool covers_tree_ = false;
  mutable std::map<DWORD, OwnedHandle> paused_;
};

}  // namespace leasehold::client
