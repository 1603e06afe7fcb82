# A folder may include only those before it.
foreach(folder base ipfs rdf p2p prototypes node)
  add_subdirectory(${folder})
endforeach()
