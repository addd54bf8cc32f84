#pragma once

#include "client/core/holding.hpp"
#include "client/core/setup.hpp"
#include "client/core/site_link.hpp"

namespace leasehold::client {

// A lease as a site gave it, with all that is needed to verify it again.
struct SiteGrant {
  Holding holding;
  protocol::LeaseChain chain;
  std::string nonce;
  Uptime asked_at{0};
  Seconds lifetime{0};
  Time issued_at;
};

struct Usage {
  protocol::Verdict verdict = protocol::Verdict::ok;
  int64_t total = 0;
  int64_t limit = 0;
  int64_t hard_limit = 0;
};

// The seat routes, for one device and product. Every grant is verified up to the vendor's root with
// a fresh nonce. It keeps no state but its link's, and is safe to use from several threads.
class SiteSession {
 public:
  struct Request {
    std::string session_id;
    bool queue = false;
    std::optional<Seconds> borrow_for;
    // As in SiteCall.
    std::string except;
    std::function<void(const std::string&, Seconds)> queued;
    std::function<void()> unanswered;
  };

  // Which of several servers hear of a release.
  enum class Tell { first, until_found, all };

  explicit SiteSession(const Setup& setup);

  SiteLink& link() { return link_; }
  [[nodiscard]] const std::string& device_id() const { return device_id_; }
  // Fails if the machine has no id and none can be stored.
  [[nodiscard]] const Result<std::string>& lasting_device_id() const { return lasting_id_; }

  // Takes a seat, borrows one, or starts or continues a trial.
  Result<SiteGrant> validate(const Request& request, const Errand& errand);
  // `chain` is the one that was last seen.
  Result<SiteGrant> heartbeat(const std::string& session_id, const protocol::LeaseChain& chain,
                              const Errand& errand);
  Status release(const std::string& session_id, const Errand& errand, Tell tell = Tell::first);
  Result<Usage> report_usage(const std::string& metric, int64_t value, const Errand& errand);

 private:
  [[nodiscard]] Json body_for(const std::string& session_id) const;
  Result<SiteGrant> ask_for_grant(SiteCall call, HoldingKind kind,
                                  const protocol::LeaseChain& known, const Errand& errand);

  const Setup& setup_;
  SiteLink link_;
  const Result<std::string> lasting_id_;
  const std::string device_id_;
  const Json self_;
};

}  // namespace leasehold::client
