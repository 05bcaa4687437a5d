<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-zlocus">
    <comment>zlocus project</comment>
    <sub-class-of type="text/plain"/>
    <icon name="zlocus"/>
    <glob pattern="*.zlocus"/>
  </mime-type>
</mime-info>
