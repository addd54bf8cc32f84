#pragma once

#include "common/base/windows/wide.hpp"
#include "common/http/client.hpp"
#include "common/http/windows/address.hpp"

namespace leasehold::http {

// One request by WinHTTP, in its asynchronous mode, which alone can be cancelled. WinHTTP's threads
// only note that a step is over, and set the event. The owner's thread takes each next step.
class Transfer {
 public:
  Transfer(const ClientOptions& options, const Call& call, OwnedHandle event);

  // Call whenever the event was set. Nothing while it is under way; an error's message is its
  // cause.
  std::optional<Result<Answer>> advance();

 private:
  struct Shared;

  Status open(const Call& call);
  Status send();
  bool log_in_to_proxy();
  std::optional<Result<Answer>> take_step(DWORD done, DWORD value);

  const ClientOptions& options_;
  std::optional<Address> proxy_;
  std::shared_ptr<Shared> shared_;  // with WinHTTP, until it lets go of the request
  OwnedHandle session_;
  OwnedHandle connection_;
  OwnedHandle request_;
  Status started_;
  DWORD schemes_tried_ = 0;
  Answer answer_;
};

}  // namespace leasehold::http
