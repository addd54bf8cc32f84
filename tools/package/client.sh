# shellcheck shell=bash disable=SC2154  # tools/package.sh sets the variables
# The client alone, for a vendor to put inside its own app: archives that work wherever they are
# unpacked, and the packages of other languages.

# lay_out_client BUILD_FOLDER SYSTEM: prints the name of the folder in $work that it leaves.
lay_out_client() {
  local top=${option[name]}-client-${option[version]}-$2 contents=$1/packaging/contents
  local docs=$work/$top/share/doc/${option[name]}
  quietly cmake --install "$1" --prefix "$work/$top" --strip
  # The manual page and the completion are printed by the program, which may not run here.
  rm -rf "$work/$top/share"
  install -D -m 644 -t "$docs" "$tree/packaging/vendor/copyright" "$contents"/{seat/*,config/client.toml}
  cp -r client/examples "$contents/docs" "$docs/"
  echo "$top"
}

build_tar() {
  local architecture top
  for architecture in "${client_architectures[@]}"; do
    build_client "$architecture" lib
    top=$(lay_out_client "$clients-$architecture" "linux-$architecture")
    pack "$work/packages/$top.tar.gz" "$top"
  done
}

build_zip() {
  local top
  build_windows_client
  top=$(lay_out_client "$clients-windows" windows-x86_64)
  chmod -R u+w,go=rX "$work/$top"
  find "$work/$top" -exec touch -d "@$SOURCE_DATE_EPOCH" {} +
  (cd "$work" && find "$top" | LC_ALL=C sort | TZ=UTC zip -q -X -@ "packages/$top.zip")
}

# gather_library BUILD_FOLDER SYSTEM FILE: puts it in $work/natives/SYSTEM, with its notices.
gather_library() {
  quietly cmake --install "$1" --component client --prefix "$work/installed-$2" --strip
  install -D -m 644 -t "$work/natives/$2" "$work/installed-$2/$3" "$1"/packaging/contents/library/*
}

# build_binding LANGUAGE: every package holds the library for every system.
build_binding() {
  local architecture
  install_packages "package-$1"
  if [ ! -d "$work/natives" ]; then
    for architecture in "${client_architectures[@]}"; do
      build_client "$architecture" lib
      gather_library "$clients-$architecture" "linux-$architecture" "lib/lib${option[name]}.so.1"
    done
    build_windows_client
    gather_library "$clients-windows" windows-x86_64 "bin/${option[name]}.dll"
  fi
  quietly bash "client/bindings/$1/pack.sh" "$work/natives" "$work/packages" "${option[name]}" \
    "${option[version]}" "$tree/packaging/vendor/copyright"
}

build_python() { build_binding python; }
build_node() { build_binding node; }
build_java() { build_binding java; }
build_dotnet() { build_binding dotnet; }
