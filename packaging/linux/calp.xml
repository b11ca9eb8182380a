<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-calp">
    <comment>CALP instance</comment>
    <sub-class-of type="application/json"/>
    <icon name="calp"/>
    <glob pattern="*.calp"/>
  </mime-type>
</mime-info>
