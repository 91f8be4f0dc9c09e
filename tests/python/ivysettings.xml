<!-- delta-spark's jars come from Maven Central, and Spark need not ask any other repository. -->
<ivysettings>
  <settings defaultResolver="central" />
  <resolvers>
    <ibiblio name="central" m2compatible="true" />
  </resolvers>
</ivysettings>
