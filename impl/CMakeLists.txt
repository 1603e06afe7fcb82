# A folder may include only those before it.
foreach(folder base ipfs rdf p2p prototypes node)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
