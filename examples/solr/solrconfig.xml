<?xml version="1.0" encoding="UTF-8"?>
<config>
  <luceneMatchVersion>9.12</luceneMatchVersion>
  <schemaFactory class="ClassicIndexSchemaFactory"/>

  <!-- Boosts. It reads elevate.xml, or the parameter elevateIds where a search has that. -->
  <searchComponent name="elevator" class="solr.QueryElevationComponent">
    <str name="queryFieldType">whole_query</str>
    <str name="config-file">elevate.xml</str>
  </searchComponent>

  <requestHandler name="/select" class="solr.SearchHandler">
    <lst name="defaults">
      <str name="defType">edismax</str>
      <!-- Or Solr would replace a ${name} in a query or a key. -->
      <str name="expandMacros">false</str>
      <str name="qf">title</str>
      <str name="fq">in_stock:true</str>
    </lst>
    <arr name="last-components">
      <str>elevator</str>
    </arr>
  </requestHandler>

  <!-- The rest is for Querqy only, and needs its jar. -->
  <queryParser name="querqy" class="querqy.solr.QuerqyDismaxQParserPlugin"/>
  <requestHandler name="/querqy/rewriter" class="querqy.solr.QuerqyRewriterRequestHandler"/>
  <requestHandler name="/select-querqy" class="solr.SearchHandler">
    <lst name="defaults">
      <str name="defType">querqy</str>
      <str name="expandMacros">false</str>
      <str name="querqy.rewriters">graphsim</str>
      <!-- Querqy 5.6's default scoring needs an older Lucene than Solr 9.10's. -->
      <str name="uq.similarityScore">on</str>
      <str name="qf">title</str>
      <str name="fq">in_stock:true</str>
    </lst>
  </requestHandler>
</config>
