<?xml version="1.0"?>
<package format="3">
  <name>heron_description</name>
  <version>1.0.0</version>
  <description>A made-up arm of six joints, laid out as makers ship theirs</description>
  <license>MIT</license>
</package>
