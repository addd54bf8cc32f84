#pragma once

#include <set>
#include <span>

#include "common/protocol/bundle.hpp"

// Which of the vendor's words on one fact is the later. Everything here is a pure function.
namespace leasehold::site {

// Null if the bundle has no such license. Any node's will do, unless `key_id` names one.
const protocol::Entitlement* find_entitlement(const protocol::Bundle& bundle,
                                              const std::string& license_id,
                                              const std::string& key_id = {});

// Whether `one` has a later version of some fact than `other`; and of a term in which they differ.
bool has_later_fact(const protocol::Entitlement& one, const protocol::Entitlement& other);
bool has_later_term(const protocol::Entitlement& one, const protocol::Entitlement& other);

// Whether `list` has a later word than all of `others` on one of `ids`, or on a signing key.
bool has_later_word(const protocol::RevocationList& list,
                    std::span<const std::shared_ptr<const protocol::RevocationList>> others,
                    const std::set<std::string>& ids);

}  // namespace leasehold::site
