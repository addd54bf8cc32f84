#include "common/protocol/node_proof.hpp"
#include "common/protocol/sync_request.hpp"
#include "tests/fuzz/fuzz.hpp"
#include "tests/support/documents.hpp"

namespace leasehold::testing {

void fuzz(std::string_view bytes) {
  static const Vendor vendor;
  const crypto::PublicKey& root = vendor.root.public_key();
  require(!protocol::Bundle::verify(bytes, root) && !protocol::KeyList::verify(bytes, root));
  static_cast<void>(protocol::SignedRequest::verify(bytes));

  // Anyone can sign a request, so the claims behind a good signature are input too.
  auto claims = Json::parse(bytes);
  if (!claims || !Fields(*claims).status()) {
    return;
  }
  static_cast<void>(crypto::PublicKey::from_jwk(*claims));
  const Json jwk = vendor.signer.public_key().jwk();
  claims->set("jwk", jwk).set("cnf", Json::object({{"jwk", jwk}}));
  const auto signed_as = [&](protocol::Kind kind) {
    return protocol::sign_document(kind, *claims, {vendor.signer, "Example", epoch});
  };
  static_cast<void>(protocol::SignedRequest::verify(signed_as(protocol::request_kind)));
  static_cast<void>(protocol::NodeProof::verify(signed_as(protocol::node_kind)));
  if (const auto entitlement =
          protocol::Entitlement::verify(signed_as(protocol::entitlement_kind), vendor.keys)) {
    require(protocol::standing_of(*entitlement, epoch).steps.size() == 4);
  }
}

}  // namespace leasehold::testing
