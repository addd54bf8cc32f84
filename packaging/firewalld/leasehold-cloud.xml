<?xml version="1.0" encoding="utf-8"?>
<service>
  <short>Vendor's license service (leasehold-cloud)</short>
  <description>Answers the license servers at customers' sites, and serves the vendor's pages.</description>
  <port protocol="tcp" port="7469"/>
</service>
