# A fixed address for each server. A pod's own address can pass to another server while the proxy
# still remembers it. A server that is not ready stays reachable, since no other has its cells.
apiVersion: v1
kind: Service
metadata:
  name: noma-0
spec:
  publishNotReadyAddresses: true
  selector: {statefulset.kubernetes.io/pod-name: noma-0}
  ports:
    - {name: grpc, port: 50051}
---
apiVersion: v1
kind: Service
metadata:
  name: noma-1
spec:
  publishNotReadyAddresses: true
  selector: {statefulset.kubernetes.io/pod-name: noma-1}
  ports:
    - {name: grpc, port: 50051}
---
apiVersion: v1
kind: Service
metadata:
  name: noma-2
spec:
  publishNotReadyAddresses: true
  selector: {statefulset.kubernetes.io/pod-name: noma-2}
  ports:
    - {name: grpc, port: 50051}
