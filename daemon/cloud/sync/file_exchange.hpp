#pragma once

#include <string>

#include "daemon/cloud/sync/exchange.hpp"

namespace leasehold::cloud {

struct FileReply {
  Json result;          // action, site_id or machine_id, license_id and status
  std::string summary;  // the same, for people
  std::string text;     // the file to send back
};

// Answers the request file of a site or of a single device. It is an error if the file cannot be
// read, or the request is refused with nothing to send back.
Result<FileReply> answer_request_file(Cloud& cloud, std::string_view bytes);

// The present revocation list as a file that any site can import.
std::string revocations_file(const protocol::RevocationList& list);

}  // namespace leasehold::cloud
