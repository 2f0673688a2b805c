<qgis version="3.22.0" styleCategories="Symbology|Fields|Rendering">
  <renderer-v2 type="graduatedSymbol" attr="NOX" graduatedMethod="GraduatedColor">
    <ranges>
      <range lower="0.0" upper="0.0" symbol="0" label="none" render="true" />
      <range lower="0.0" upper="2.0" symbol="1" label="up to 2" render="true" />
      <range lower="2.0" upper="1e+300" symbol="2" label="over 2" render="true" />
    </ranges>
    <symbols>
      <symbol type="fill" name="0" alpha="1" clip_to_extent="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option type="QString" name="color" value="228,231,234,255" />
            <Option type="QString" name="outline_style" value="no" />
          </Option>
        </layer>
      </symbol>
      <symbol type="fill" name="1" alpha="1" clip_to_extent="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option type="QString" name="color" value="253,238,176,255" />
            <Option type="QString" name="outline_style" value="no" />
          </Option>
        </layer>
      </symbol>
      <symbol type="fill" name="2" alpha="1" clip_to_extent="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option type="QString" name="color" value="77,17,80,255" />
            <Option type="QString" name="outline_style" value="no" />
          </Option>
        </layer>
      </symbol>
    </symbols>
    <source-symbol>
      <symbol type="fill" name="0" alpha="1" clip_to_extent="1">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option type="QString" name="color" value="253,238,176,255" />
            <Option type="QString" name="outline_style" value="no" />
          </Option>
        </layer>
      </symbol>
    </source-symbol>
    <colorramp type="gradient" name="[source]">
      <Option type="Map">
        <Option type="QString" name="color1" value="253,238,176,255" />
        <Option type="QString" name="color2" value="77,17,80,255" />
        <Option type="QString" name="stops" value="0.167;252,207,115,255:0.333;249,162,75,255:0.500;236,109,59,255:0.667;203,60,70,255:0.833;147,33,86,255" />
      </Option>
    </colorramp>
    <classificationMethod id="Jenks" />
  </renderer-v2>
  <layerOpacity>0.85</layerOpacity>
  <aliases>
    <alias field="COL" name="Column" />
    <alias field="ROW" name="Row" />
    <alias field="TRACT" name="Tract" />
    <alias field="FIPS" name="County code" />
    <alias field="COUNTY" name="County" />
    <alias field="GRID" name="Grid" />
    <alias field="NOX" name="NOX, 2011 (tons a year)" />
    <alias field="VOC" name="VOC, 2011 (tons a year)" />
    <alias field="CO" name="CO, 2011 (tons a year)" />
    <alias field="SO2" name="SO2, 2011 (tons a year)" />
    <alias field="PM10_PRI" name="PM10-PRI, 2011 (tons a year)" />
    <alias field="PM25_PRI" name="PM25-PRI, 2011 (tons a year)" />
    <alias field="S693" name="693 Well count - all wells (wells)" />
    <alias field="S681" name="681 Spud count - oil wells (spuds)" />
    <alias field="S682" name="682 Spud count - horizontally drilled wells (spuds)" />
    <alias field="S683" name="683 Produced water at all wells (bbl)" />
    <alias field="S684" name="684 Completions at gas and CBM wells (completions)" />
    <alias field="S685" name="685 Completions at oil wells (completions)" />
    <alias field="S686" name="686 Completions at all wells (completions)" />
    <alias field="S687" name="687 Feet drilled at all wells (feet)" />
    <alias field="S688" name="688 Spud count - gas and CBM wells (spuds)" />
    <alias field="S689" name="689 Gas production at all wells (Mcf)" />
    <alias field="S692" name="692 Spud count - all wells (spuds)" />
    <alias field="S694" name="694 Oil production at oil wells (bbl)" />
    <alias field="S695" name="695 Well count - oil wells (wells)" />
    <alias field="S697" name="697 Oil production at gas and CBM wells (bbl)" />
    <alias field="S698" name="698 Well counts - gas and CBM wells (wells)" />
  </aliases>
  <layerGeometryType>2</layerGeometryType>
</qgis>
