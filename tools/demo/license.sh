# shellcheck shell=bash disable=SC2154  # the variables are stage.sh's
# The life of one license, from issue to revocation.

site_is() { [ "$(leasehold status --state site --json | jq -r .state)" = "$1" ]; }

tell_story() {
  chapter "The vendor makes its keys, and issues a license for 3 seats"
  show leasehold-cloud init --state cloud --issuer 'Example Software'
  start cloud leasehold-cloud serve --state cloud --listen 127.0.0.1:0
  issue --org acme --product cad --seats 3 --until never

  chapter "The customer's site pairs, once"
  # A real site looks for revocations every 15 minutes.
  LEASEHOLD_SYNC_REVOCATION_INTERVAL=1s \
    start site leasehold serve --state site --listen 127.0.0.1:0 --vendor-key cloud/vendor-root.pem
  show leasehold pair "$license_key" --state site --cloud "${url_of[cloud]}"

  chapter "Three apps get seats, and a fourth is refused"
  for name in app1 app2 app3; do app site $name validate 200; done
  app site app4 validate 409

  chapter "One releases its seat, and the fourth gets it"
  app site app1 release 200
  app site app4 validate 200
  show leasehold leases --state site

  chapter "The cloud stops, and seats still work"
  stop cloud
  app site app2 heartbeat 200
  app site app3 release 200
  app site app1 validate 200

  chapter "The cloud returns and revokes the license; the site notices by itself"
  start cloud leasehold-cloud serve --state cloud --listen "${url_of[cloud]#http://}"
  show leasehold-cloud revoke "$license_id" --state cloud --reason 'Contract ended'
  wait_for "the site to hear of the revocation" site_is revoked
  for name in app1 app2 app4; do app site $name heartbeat 403; done
  show leasehold status --state site
}

keep_running() {
  chapter "A new license at a new site, for you to try"
  stop site
  rm -r site
  issue --org acme --product cad --seats 3 --until never --borrow-days 7 --feature render
  start site leasehold serve --state site --listen 127.0.0.1:0 --vendor-key cloud/vendor-root.pem
  show leasehold pair "$license_key" --state site --cloud "${url_of[cloud]}"
  invite site
}
