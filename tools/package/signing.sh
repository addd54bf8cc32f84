# shellcheck shell=bash disable=SC2154  # tools/package.sh sets the variables
# Checksums, and signatures if --sign-key names a key. An RPM holds its own signature. dpkg checks
# none, so a .deb gets one beside it, as does every other file.

signer=""

# Sets `signer` to the key's fingerprint, and tries it before the long build. A key from a file goes
# into a keyring of its own, which is deleted with the scratch folder.
choose_signing_key() {
  local key=${option[sign-key]} wanted=() found
  [ -n "$key" ] || return 0
  if [ -f "$key" ]; then
    export GNUPGHOME=$work/gnupg
    mkdir -m 700 "$GNUPGHOME"
    # It is binary or text. The listing below is the judge.
    gpg --batch --quiet --import "$key" 2>/dev/null ||
      armored_text "$key" | gpg --batch --quiet --import 2>/dev/null || true
  else
    wanted=("$key")
  fi
  found=$(gpg --batch --with-colons --list-secret-keys -- "${wanted[@]}" 2>/dev/null |
    awk -F : '$1 == "sec" { getline; print $10 }') || true
  [ -n "$found" ] || refuse "--sign-key: $key is neither a file with a secret OpenPGP key," \
    "nor the name of one in 'gpg --list-secret-keys'"
  [ "$(wc -l <<<"$found")" = 1 ] || refuse "--sign-key: $key stands for several keys; name one"
  signer=$found

  touch "$work/trial"
  sign_beside "$work/trial" || refuse "--sign-key: gpg cannot sign with $key"
  if [[ ${option[format]} = *rpm* &&
    $(gpg --list-packets "$work/trial.asc") != *"packet: algo 1,"* ]]; then
    refuse "--sign-key must be an RSA key, which every RHEL 9 can check"
  fi
}

forget_signing_key() {
  if [ -d "$work/gnupg" ]; then gpgconf --homedir "$work/gnupg" --kill all; fi
}

# sign_beside FILE: writes FILE.asc.
sign_beside() {
  gpg --quiet --local-user "$signer" --digest-algo SHA256 --armor --detach-sign "$1"
}

sign_packages() {
  local each
  [ -n "$signer" ] || return 0
  for each in "$work"/packages/*; do
    if [[ $each == *.rpm ]]; then
      quietly rpmsign --addsign --define "_gpg_name $signer" --define "__gpg $(command -v gpg)" \
        --define "_gpg_digest_algo sha256" --define "_dbpath $work/rpm/database" "$each"
    else
      sign_beside "$each"
    fi
  done
  gpg --armor --export "$signer" >"$work/packages/${option[name]}-signing-key.asc"
}

# write_checksums FOLDER: of the new packages, and of those in FOLDER that they do not replace.
write_checksums() {
  local each
  for each in {"$1","$work"/packages}/*.{deb,rpm,tar.gz,zip,whl,tgz,jar,pom,nupkg}; do
    if [[ -f $each && ($each == "$work"/* || ! -f $work/packages/${each##*/}) ]]; then
      env -C "${each%/*}" sha256sum -- "${each##*/}"
    fi
  done >"$work/packages/SHA256SUMS"
  if [ -n "$signer" ]; then sign_beside "$work/packages/SHA256SUMS"; fi
}
