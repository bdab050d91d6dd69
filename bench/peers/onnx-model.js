// Writes a job as an ONNX model.
import proto from 'onnx-proto';

const { ModelProto, TensorProto, AttributeProto } = proto.onnx;
export const { FLOAT, INT32, INT64 } = TensorProto.DataType;

const valueInfo = (name, elemType, shape) => ({
  name,
  type: {
    tensorType: { elemType, shape: shape && { dim: shape.map((dimValue) => ({ dimValue })) } },
  },
});

const tensor = (name, dataType, dims, data) => ({
  name,
  dataType,
  dims,
  rawData: new Uint8Array(data.buffer),
});

/**
 * `run` copies every feed into the wasm heap and every fetch out of it, which no other contender
 * pays for. So the inputs are initializers that could be overridden, which keeps them resident
 * without being folded as constants, and the timed runs fetch `first`, one row of `result`.
 */
export function buildModel(inputs, resultType, build) {
  const graph = { name: 'job', node: [], initializer: [], input: [], output: [] };
  for (const [name, { data, shape }] of Object.entries(inputs)) {
    graph.initializer.push(tensor(name, FLOAT, shape, data));
    graph.input.push(valueInfo(name, FLOAT, shape));
  }
  function constant(type, dims, data) {
    const name = `constant${graph.initializer.length}`;
    graph.initializer.push(tensor(name, type, dims, data));
    return name;
  }
  /** A number is a float32 constant, and so is `{ data, shape }` unless its data is int64. */
  function nameOf(x) {
    if (typeof x === 'string') return x;
    const { data = Float32Array.of(x), shape = [] } = x;
    return constant(data instanceof BigInt64Array ? INT64 : FLOAT, shape, data);
  }
  /** Adds a node and gives the name of its output. */
  function op(opType, operands, attributes = {}, name = `node${graph.node.length}`) {
    const { INT, INTS } = AttributeProto.AttributeType;
    graph.node.push({
      opType,
      input: operands.map(nameOf),
      output: [name],
      attribute: Object.entries(attributes).map(([name, i]) =>
        Array.isArray(i) ? { name, ints: i, type: INTS } : { name, i, type: INT },
      ),
    });
    return name;
  }

  build(op, (value) => constant(INT32, [], Int32Array.of(value)));
  graph.node.at(-1).output = ['result'];
  const bounds = [0n, 1n].map((bound) => constant(INT64, [1], BigInt64Array.of(bound)));
  op('Slice', ['result', ...bounds], {}, 'first');
  graph.output.push(valueInfo('result', resultType), valueInfo('first', resultType));
  return ModelProto.encode({ irVersion: 8, opsetImport: [{ version: 17 }], graph }).finish();
}
