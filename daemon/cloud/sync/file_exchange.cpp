#include "daemon/cloud/sync/file_exchange.hpp"

#include "common/base/time_text.hpp"
#include "common/protocol/exchange_file.hpp"

namespace leasehold::cloud {

using protocol::ExchangeFile;
using protocol::FileKind;

Result<FileReply> answer_request_file(Cloud& cloud, std::string_view bytes) {
  LEASEHOLD_TRY(file, ExchangeFile::read(bytes, {FileKind::request}));
  LEASEHOLD_TRY(verified, protocol::SignedRequest::verify(file.document));
  const protocol::SyncRequest& request = verified.request;
  Outcome outcome = answer_request(cloud, verified, {});
  if (outcome.refusal && outcome.bundle.empty()) {
    return *outcome.refusal;
  }
  std::string text = ExchangeFile{FileKind::reply, outcome.bundle}.write(
      {"Leasehold reply. At the site, run: leasehold import FILE",
       fmt::format("Site:     {} (installation {})", outcome.site_id, request.install_id),
       fmt::format("Answers:  request {}, to {}", request.counter,
                   protocol::action_name(request.action)),
       fmt::format("Signed:   {}", format_time(outcome.at)),
       fmt::format("Outcome:  {}", outcome.refusal ? outcome.refusal->code : "accepted")});
  return FileReply{request.action, std::move(outcome), std::move(text)};
}

std::string revocations_file(const protocol::RevocationList& list) {
  return ExchangeFile{FileKind::revocations, list.compact}.write(
      {"Leasehold revocation list. At any site, run: leasehold import FILE",
       fmt::format("Vendor:   {}", list.keys.issuer), fmt::format("Version:  {}", list.version),
       fmt::format("Signed:   {}", format_time(list.signed_at)),
       fmt::format("Holds:    {} revoked, {} suspended, {} superseded", list.revoked.size(),
                   list.suspended.size(), list.superseded.size())});
}

}  // namespace leasehold::cloud
