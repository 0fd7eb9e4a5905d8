<?xml version="1.0" encoding="UTF-8"?>
<schema name="products" version="1.7">
  <uniqueKey>id</uniqueKey>
  <field name="id" type="string"/>
  <field name="title" type="text"/>
  <field name="in_stock" type="boolean"/>
  <fieldType name="string" class="solr.StrField"/>
  <fieldType name="boolean" class="solr.BoolField"/>

  <!-- For boosts: finds a query in elevate.xml, whatever its case and spacing. -->
  <fieldType name="whole_query" class="solr.TextField">
    <analyzer>
      <!-- Undoes the escapes that the application put into q. -->
      <charFilter name="patternReplace" pattern="\\(.)" replacement="$1"/>
      <charFilter name="patternReplace" pattern="(?U)\s+" replacement=" "/>
      <tokenizer name="keyword"/>
      <filter name="trim"/>
      <filter name="lowercase"/>
    </analyzer>
  </fieldType>

  <!-- For synonyms. -->
  <fieldType name="text" class="solr.TextField">
    <analyzer type="index">
      <tokenizer name="standard"/>
      <filter name="lowercase"/>
      <filter name="englishPossessive"/>
      <filter name="englishMinimalStem"/>
    </analyzer>
    <analyzer type="query">
      <!-- Marks both ends, so that a rule for whole queries fires nowhere else. -->
      <charFilter name="patternReplace" pattern="(?s)^(.+)$" replacement="_start_ $1 _end_"/>
      <tokenizer name="standard"/>
      <filter name="lowercase"/>
      <filter name="synonymGraph" synonyms="synonyms.txt" tokenizerFactory="solr.StandardTokenizerFactory"/>
      <!-- Drops the marks where no rule fired. -->
      <filter name="stop" words="marks.txt"/>
      <filter name="englishPossessive"/>
      <filter name="englishMinimalStem"/>
    </analyzer>
  </fieldType>
</schema>
