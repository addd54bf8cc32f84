<?xml version="1.0" encoding="utf-8"?>
<service>
  <short>License server (leasehold)</short>
  <description>Lends license seats to applications on the local network, and serves a status page.</description>
  <port protocol="tcp" port="7468"/>
</service>
