# What clients connect to. The ConfigMap is the folder deploy/haproxy; see docs/deployment.md.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: noma-proxy
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: noma-proxy}
  template:
    metadata:
      labels: {app.kubernetes.io/name: noma-proxy}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # HAProxy waits for streams to end, and ours do not. Clients resume after the cut.
      terminationGracePeriodSeconds: 5
      securityContext:
        runAsNonRoot: true
        runAsUser: 99
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: haproxy
          image: docker.io/library/haproxy:2.6
          command: [haproxy, -db, -f, /etc/noma/proxy/haproxy.cfg]
          env:
            - {name: TLS_DIR, value: /etc/noma/tls}
          ports:
            - {name: grpc, containerPort: 50051}
          readinessProbe:
            tcpSocket: {port: grpc}
            periodSeconds: 5
          livenessProbe:
            tcpSocket: {port: grpc}
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/noma/proxy, readOnly: true}
            - {name: tls, mountPath: /etc/noma/tls, readOnly: true}
      volumes:
        - {name: config, configMap: {name: noma-proxy}}
        - {name: tls, secret: {secretName: noma-tls}}
---
apiVersion: v1
kind: Service
metadata:
  name: noma
spec:
  selector: {app.kubernetes.io/name: noma-proxy}
  ports:
    - {name: grpc, port: 50051}
