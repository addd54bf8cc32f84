#include "common/protocol/document.hpp"

#include "common/base/text.hpp"

namespace leasehold::protocol {

std::string sign_document(Kind kind, Json claims, const Signing& signing) {
  claims.set("ver", format_version)
      .set("iss", signing.issuer)
      .set("aud", kind.audience())
      .set("iat", signing.at.time_since_epoch());
  return crypto::JwsSigner(signing.key, kind.type()).sign(claims);
}

Result<crypto::Jws> parse_document(Kind kind, std::string_view compact) {
  LEASEHOLD_TRY(document, crypto::Jws::parse(compact));
  if (document.type() != kind.type()) {
    return fail("wrong_kind", "expected a document of type {}, but this is '{}'", kind.type(),
                printable(document.type().substr(0, max_name_bytes)));
  }
  const int64_t version = Fields(document.claims()).integer_or("ver", 0);
  if (version == 0) {
    return fail("malformed", "the document has no format version");
  }
  if (version > format_version) {
    return fail("newer_format",
                "the document has format {}, and this release reads up to {}; "
                "upgrade Leasehold",
                version, format_version);
  }
  return std::move(document);
}

Status verify_document(const crypto::Jws& document, const crypto::PublicKey& key,
                       std::string_view issuer, std::string_view audience) {
  LEASEHOLD_CHECK(document.verify(key));
  Fields claims(document.claims());
  if (claims.text("iss") != issuer) {
    return fail("wrong_issuer", "the document was not issued by '{}'", printable(issuer));
  }
  if (claims.text("aud") != audience) {
    return fail("wrong_audience", "the document is not meant for '{}'", printable(audience));
  }
  return {};
}

Time read_numeric_date(Fields& claims, std::string_view name) {
  constexpr int64_t end_of_year_9999 = 253'402'300'799;
  return Time(Seconds(claims.integer(name, 0, end_of_year_9999)));
}

}  // namespace leasehold::protocol
