cmake_minimum_required(VERSION 3.25)
project(canon LANGUAGES CXX)

find_package(assay REQUIRED)
add_executable(canon canon.cpp)
target_link_libraries(canon PRIVATE assay::rdf)
