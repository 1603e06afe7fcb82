% The semantics of Distributed Mutable Containers: the paper's rules, with the repairs and
% extensions of docs/containers.md. The adapter supplies facts:
%
%   graph(O, P, V)        object O says (O, P, V) of itself, and nothing else may (holes 5 and 6).
%                         V is iri(Text), literal(Text, Datatype) or fragment(Text)
%   held(T, O)            after step T, the replica has all of O's blocks
%   identifier(O, Text)   Text is "dmc:" and O's capability (hole 3)
%   urn(Text)             Text is an ERIS URN
%   key(Text, K)          Text is an IRI of the public key K
%   number(Text, N)       Text spells a timestamp; N is it in 19 digits, since clingo has 32 bits
%   ed25519Verify(Signature, Message, K)

% Each property has exactly one value (hole 10).
several(O, P) :- graph(O, P, V), graph(O, P, W), V < W.
one(O, P, V) :- graph(O, P, V), not several(O, P).
a(O, Type) :- one(O, "rdf:type", iri(Type)).

% Hole 2: a container is known by its definition's type.
kind("dmc#SetDefinition", set).
kind("dmc#RegisterDefinition", register).
definition(C, Kind, K) :- a(C, Type), kind(Type, Kind), one(C, "dmc#rootPublicKey", iri(I)), key(I, K).

container(O, C) :- one(O, "dmc#container", iri(I)), identifier(C, I).
value(O, V) :- one(O, "rdf:value", iri(V)).
target(O, X) :- graph(O, "dmc#operation", iri(X)).
isUrn(iri(X)) :- urn(X).
stray(O) :- graph(O, "dmc#operation", V), not isUrn(V).

add(O, C, V) :- a(O, "dmc#Add"), container(O, C), value(O, V).
remove(O, C, X) :- a(O, "dmc#Remove"), container(O, C), target(O, X), not stray(O).
addKey(O, C, K) :- a(O, "dmc#AddKey"), container(O, C), value(O, I), key(I, K).
% Hole 9: timestamps are integers.
update(O, C, N, V) :- a(O, "dmc#Update"), container(O, C), value(O, V),
    one(O, "dmc#timestamp", literal(Text, "xsd:integer")), number(Text, N).

signed(T, O, K) :- held(T, S), held(T, O), a(S, "signify#Signature"),
    one(S, "signify#message", iri(O)), one(S, "signify#publicKey", iri(I)), key(I, K),
    one(S, "rdf:value", literal(Value, "xsd:base64Binary")), ed25519Verify(Value, O, K).

% Delegation: the root key's grants, and no others.
known(T, C, Kind) :- held(T, C), definition(C, Kind, _).
root(T, C, K) :- held(T, C), definition(C, _, K).
writer(T, C, K) :- root(T, C, K).
writer(T, C, K) :- root(T, C, Root), addKey(O, C, K), signed(T, O, Root).
operationAuthorized(T, C, O) :- container(O, C), writer(T, C, K), signed(T, O, K).

% Hole 7: removal is per container. Hole 11: each kind has its own operations.
setOperationRemoved(T, C, X) :- known(T, C, set), remove(O, C, X), operationAuthorized(T, C, O).
state(T, C, V) :- known(T, C, set), add(O, C, V), operationAuthorized(T, C, O),
    not setOperationRemoved(T, C, O).

% Hole 1: the URN breaks a tie.
superseded(T, C, O) :- known(T, C, register), update(O, C, N, _), update(Other, C, M, _),
    operationAuthorized(T, C, Other), (M, Other) > (N, O).
state(T, C, V) :- known(T, C, register), update(O, C, _, V), operationAuthorized(T, C, O),
    not superseded(T, C, O).

% Hole 8: Removes stay.
forgettable(T, O) :- held(T, O), add(O, C, _), setOperationRemoved(T, C, O).
forgettable(T, O) :- held(T, O), superseded(T, _, O).

#show known/3.
#show state/3.
#show forgettable/2.
