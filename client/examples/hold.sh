#!/usr/bin/env bash
# Holds a seat with curl and jq until Enter is pressed:  hold.sh http://licenses:7468 cad
#
# It verifies no signature, so it suits a site's own scripts, and not a vendor's product.
set -euo pipefail
server=$1 product=$2

# A hash, so that the machine's id itself is never sent.
device=$({ echo "$product" && { cat /etc/machine-id 2>/dev/null || true; } && uname -n; } | sha256sum)
session=$(head -c 16 /dev/urandom | base64)
request=$(SESSION=$session jq -n --arg device "${device:0:32}" --arg product "$product" \
  --arg hostname "$(uname -n)" \
  '{device_id: $device, product: $product, hostname: $hostname, session_id: env.SESSION}')

post() { curl -sS --noproxy '*' --max-time 10 --data-binary @- "$server/license/$1" <<<"$request"; }
granted() { [ "$(jq -r .valid <<<"$1")" = true ]; }

answer=$(post validate)
if ! granted "$answer"; then
  jq -r '"No license: \(.message)"' <<<"$answer" >&2
  exit 1
fi
trap 'post release >/dev/null' EXIT
jq -r '"holding a seat: \(.mode), render \(if .features.render then "on" else "off" end)"' <<<"$answer"

pause=$(jq -r .heartbeat_in <<<"$answer")
# The app's work goes here. read gives more than 128 when its time is up.
until read -r -t "$pause" || [ $? -le 128 ]; do
  # A lease that was lost is taken again by validate.
  granted "$(post heartbeat)" || granted "$(post validate)" || echo "Could not renew." >&2
done
