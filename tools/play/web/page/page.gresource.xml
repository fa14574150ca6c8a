<?xml version="1.0" encoding="UTF-8"?>
<!-- SPDX-License-Identifier: LGPL-2.1-or-later -->
<gresources>
  <gresource prefix="/hub75/page">
    <file>api.js</file>
    <file>editor.js</file>
    <file>icon.svg</file>
    <file>index.html</file>
    <file>library.js</file>
    <file>main.js</file>
    <file>style.css</file>
    <file>wall.js</file>
  </gresource>
</gresources>
