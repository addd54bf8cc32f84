# shellcheck shell=bash
say "The Node binding"
if ! command -v npm >/dev/null; then install_missing nodejs npm; fi
if [ ! -d build/tools/node-types/node_modules/koffi ]; then
  # Later types of Node's need a newer TypeScript than Debian 12's.
  quietly npm install --prefix build/tools/node-types --no-save --no-package-lock --no-audit \
    --ignore-scripts --omit optional @types/node@18.19.3 \
    "koffi@$(node -p 'require("./client/bindings/node/package.json").dependencies.koffi')"
fi
NODE_PATH=/usr/share/nodejs /usr/bin/eslint --format unix --max-warnings 0 client/bindings/node
/usr/bin/tsc --project client/bindings/node/tsconfig.json
