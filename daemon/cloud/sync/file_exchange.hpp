#pragma once

#include <string>

#include "daemon/cloud/sync/exchange.hpp"

namespace leasehold::cloud {

struct FileReply {
  protocol::Action action;
  Outcome outcome;
  std::string text;  // the file to send back
};

// Answers a request file. It is an error if the file cannot be read, or the request is refused
// with nothing for the site to import.
Result<FileReply> answer_request_file(Cloud& cloud, std::string_view bytes);

// The present revocation list as a file that any site can import.
std::string revocations_file(const protocol::RevocationList& list);

}  // namespace leasehold::cloud
