<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
  <Default Extension="rels"
           ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
  <Default Extension="config" ContentType="application/octet"/>
  <Default Extension="dll" ContentType="application/octet"/>
  <Default Extension="json" ContentType="application/octet"/>
  <Default Extension="nuspec" ContentType="application/octet"/>
  <Default Extension="so" ContentType="application/octet"/>
  <Default Extension="targets" ContentType="application/octet"/>
  <Default Extension="txt" ContentType="application/octet"/>
  <Default Extension="xml" ContentType="application/octet"/>
</Types>
