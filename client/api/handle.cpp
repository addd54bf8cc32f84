#include "client/api/handle.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <set>

#include "common/base/build_info.hpp"
#include "common/base/network.hpp"
#include "common/base/text.hpp"
#include "common/cli/toml_file.hpp"
#include "common/crypto/digest.hpp"

namespace leasehold::client {
namespace {

constexpr std::array<std::string_view, 22> setting_names{"count",
                                                         "feature",
                                                         "trial",
                                                         "app_version",
                                                         "config",
                                                         "server",
                                                         "license_id",
                                                         "api_key",
                                                         "api_key_file",
                                                         "ca_file",
                                                         "certificate_file",
                                                         "key_file",
                                                         "proxy",
                                                         "proxy_user",
                                                         "proxy_password",
                                                         "proxy_password_file",
                                                         "timeout",
                                                         "wait",
                                                         "state",
                                                         "device_id",
                                                         "cloud",
                                                         "allow_http"};

Result<crypto::PublicKey> root_from(const char* pem) {
  if (pem == nullptr && build_info::vendor_root().empty()) {
    return fail("config", "no vendor root was given, and this library has none built in");
  }
  auto root = crypto::PublicKey::from_pem(pem != nullptr ? pem : build_info::vendor_root());
  return root ? root : fail("config", "the vendor root cannot be read: {}", root.error().message);
}

// The handles that exist. At exit their threads are stopped before OpenSSL is taken down under
// them, and their seats go back.
class Living {
 public:
  static Living& all() {
    static Living* const only = [] {
      // Exit handlers run in reverse, so what a release needs is started first.
      static_cast<void>(crypto::random_token());
      static_cast<void>(system_clock());
      static_cast<void>(is_loopback("::1"));
      std::atexit([] { all().release_all(); });
      return new Living();
    }();
    return *only;
  }

  void add(Handle* handle) {
    const std::lock_guard lock(mutex_);
    handles_.insert(handle);
  }

  void remove(Handle* handle) {
    const std::lock_guard lock(mutex_);
    handles_.erase(handle);
  }

 private:
  void release_all() {
    // After fork() the lock may belong to a thread that is gone.
    const std::unique_lock lock(mutex_, std::chrono::milliseconds(200));
    if (!lock) {
      return;
    }
    for (Handle* handle : handles_) {
      try {
        static_cast<void>(handle->is_in_own_process() ? handle->release() : Status());
      } catch (const std::exception&) {
        // The lease runs out by itself.
      }
    }
  }

  std::timed_mutex mutex_;
  std::set<Handle*> handles_;
};

}  // namespace

Handle::Handle(const char* product, const char* vendor_root)
    : process_(getpid()),
      product_(product != nullptr ? product : ""),
      root_(root_from(vendor_root)) {
  Living::all().add(this);
}

Handle::~Handle() {
  Living::all().remove(this);
  notifier_.stop();  // while the members that a listener may use are still there
}

bool Handle::is_in_own_process() const { return getpid() == process_; }

Status Handle::set(const std::string& name, const char* value) {
  if (std::ranges::find(setting_names, name) == setting_names.end()) {
    return fail("usage", "libleasehold {} has no setting '{}'", build_info::version(),
                printable(name));
  }
  const std::string flag = replace_all(name, "_", "-");
  const std::lock_guard lock(mutex_);
  settings_.values.erase(flag);
  if (value != nullptr) {
    settings_.values[flag] = {value};
  }
  return {};
}

void Handle::listen(Listener listener) {
  const std::lock_guard lock(mutex_);
  listener_ = std::move(listener);
}

Result<Setup> Handle::setup() const {
  std::unique_lock lock(mutex_);
  const cli::Arguments given = settings_;
  lock.unlock();
  LEASEHOLD_CHECK(root_);
  if (product_.empty()) {
    return fail("usage", "no product was given");
  }
  LEASEHOLD_TRY(want, Want::read(*root_, product_, given));
  LEASEHOLD_TRY(settings, cli::Settings::load(given, default_config_file()));
  Preferences preferences = Preferences::read(settings);
  // Apps with older and newer libraries share one file, so a key that is not known is passed over.
  if (!settings.file().empty()) {
    LEASEHOLD_TRY(entries, cli::read_toml_file(settings.file()));
    for (const auto& [key, entry] : entries) {
      static_cast<void>(settings.has(key));
    }
  }
  if (const Status read = settings.finish(); !read) {
    // What the app set was passed as flags, but is not known to anyone by their names.
    const std::string& message = read.error().message;
    const size_t colon = message.find(':');
    return message.starts_with("--")
               ? fail("config", "the setting '{}'{}",
                      replace_all(message.substr(2, colon - 2), "-", "_"), message.substr(colon))
               : read.error();
  }
  return Setup{std::move(want), std::move(preferences)};
}

std::shared_ptr<Seat> Handle::seat() const {
  const std::lock_guard lock(mutex_);
  return seat_;
}

Status Handle::acquire() {
  auto made = setup();
  std::unique_lock lock(mutex_);
  if (const std::shared_ptr<Seat> seat = seat_) {
    const std::shared_future<Status> first = acquired_;
    lock.unlock();
    LEASEHOLD_CHECK(first.get());
    return seat->check();
  }
  LEASEHOLD_CHECK(made);
  const auto seat = std::make_shared<Seat>(std::move(*made), notifier_.open(listener_));
  std::promise<Status> outcome;
  acquired_ = outcome.get_future().share();
  seat_ = seat;
  lock.unlock();
  Status acquired;
  try {
    acquired = seat->acquire();
  } catch (const std::exception& fault) {
    acquired = Error{"internal", fault.what()};
  }
  if (!acquired) {
    const std::lock_guard again(mutex_);
    seat_ = seat_ == seat ? nullptr : seat_;
  }
  outcome.set_value(acquired);
  return acquired;
}

Status Handle::release() {
  std::unique_lock lock(mutex_);
  const std::shared_ptr<Seat> seat = std::move(seat_);
  lock.unlock();
  return seat ? seat->release() : Status();
}

SeatView Handle::view() const {
  const std::lock_guard lock(mutex_);
  return seat_ ? seat_->view() : SeatView();
}

Result<std::shared_ptr<Seat>> Handle::seat_for_exchange() const {
  if (auto held = seat()) {
    return held;
  }
  LEASEHOLD_TRY(made, setup());
  return std::make_shared<Seat>(std::move(made));
}

void Handle::renew_soon() const {
  if (const auto held = seat()) {
    held->renew_soon();
  }
}

}  // namespace leasehold::client
