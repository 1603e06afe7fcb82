# A folder may include only those before it.
foreach(folder base ipfs rdf p2p prototypes ontospace node)
  add_subdirectory(${folder})
endforeach()
