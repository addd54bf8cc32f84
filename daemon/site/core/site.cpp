#include "daemon/site/core/site.hpp"

namespace leasehold::site {

Result<std::shared_ptr<Site>> Site::open(std::shared_ptr<JournalStore> store,
                                         const LicensingSetup& setup, const Config& config,
                                         const Clock& clock) {
  try {
    const StoredValues values = store->load_values();
    std::shared_ptr<Site> site(new Site(std::move(store)));
    LEASEHOLD_TRY(licensing, Licensing::open(setup, values, site->journal_, clock));
    site->licensing_ = std::move(licensing);
    site->lending_ =
        std::make_unique<Lending>(*site->store_, values, *site->licensing_, site->journal_, clock);
    site->syncer_ = std::make_unique<Syncer>(*site->licensing_, *site->lending_, clock);
    site->configure(config);
    site->journal_.start();  // only now: state that could not be read has not been written to
    return site;
  } catch (const Fault& fault) {
    return fail("state_damaged",
                "the stored state cannot be read ({}), and was left as it is; restore a backup",
                fault.what());
  }
}

Site::~Site() { stop(); }

void Site::configure(const Config& config) {
  lending_->configure(config.lease_lifetime, config.rules);
  syncer_->configure(config.sync);
}

void Site::save() {
  lending_->save();
  licensing_->save_floor();
}

void Site::start() {
  threads_.push_back(
      std::make_unique<service::Periodic>(Milliseconds(250), [this] { lending_->tick(); }));
  threads_.push_back(std::make_unique<service::Periodic>(Minutes(1), [this] { save(); }));
  threads_.push_back(
      std::make_unique<service::Periodic>(Milliseconds(500), [this] { syncer_->run_schedule(); }));
}

void Site::stop() {
  if (!threads_.empty()) {
    syncer_->cancel();
    threads_.clear();
    save();
  }
  journal_.stop();
}

}  // namespace leasehold::site
