RETURN EXISTS { (:GraphsimFormat {lacks_schema: true}) } AS found
