<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-penmath">
    <comment>penmath document</comment>
    <sub-class-of type="application/json"/>
    <icon name="penmath"/>
    <glob pattern="*.penmath"/>
    <magic priority="60">
      <match type="string" offset="0" value='{"format": "penmath"'/>
    </magic>
  </mime-type>
  <mime-type type="application/inkml+xml">
    <comment>InkML pen strokes</comment>
    <sub-class-of type="application/xml"/>
    <glob pattern="*.inkml"/>
    <root-XML namespaceURI="http://www.w3.org/2003/InkML" localName="ink"/>
  </mime-type>
</mime-info>
